"""Where the real data sets are published, and the SHA-256 digests that identify them."""

FIVE_BOX_URL = (
    "https://raw.githubusercontent.com/sccn/eeglab/"
    "94b8557aa27484c4e2cb4775315802d420b93f32/sample_data/"
)
FIVE_BOX_FILES = {
    "eeglab_data.set": "27594dc378685d25d5f5f762f4f8332e7a3d988b6d5d41832bb2252d93988718",
    "eeglab_data.fdt": "3ec388b9a080c723c00cd380403d64cc754929d828375bbd53bd83b468136759",
}

UCI_URL = "https://archive.ics.uci.edu/ml/machine-learning-databases/eeg-mld/SMNI_CMI_TRAIN.tar.gz"
# The archive's own digest is not known, so these are digests of each participant's decoded
# samples: whole nanovolts as little-endian int32, shaped (trials, channels, samples).
UCI_PARTICIPANTS = {
    "co2a0000364": "820c2ca3a26dc4ef40879a18347f016fdd018b4775bedc72814793a236c066af",
    "co2a0000365": "4f77a2f3babcb745df4fba62137e6c9c2710b1abe09ca3b7c155f6d2687eb968",
    "co2a0000368": "872973a94a4796248a8fea8c38c0c8ab79987351ccab3ae6f1b578362fbc0ce7",
    "co2a0000369": "a7d0f31efa6abc2e7ae3de9f131af3c3f649e523a163bdcd27164b7c39c6dfae",
    "co2a0000370": "4ce55fd14933bb48f4792ec7b10d5fdf4a86492b97bead12ca80fbf2e6984580",
    "co2a0000371": "09a1b4e1622e70142eb31d00539cb7b0aee789d6788d308c7ece116f1bd2d2aa",
    "co2a0000372": "c4463c4713b02a4ed51b76f21bf7892d5a66e90baa0a0ee029cd0778b27cb0bf",
    "co2a0000375": "1c7a8ad64d37e117b53ccee98dc2bc77301f4e1536a546e27f74329a389de747",
    "co2a0000377": "ad4a450a2bd1f7a6e41e3ec40c3ae6f14972a346ce97c3373e076a72bbc898b3",
    "co2a0000378": "4118d21f97d6bde25543023a022519991039a341cd6ffbebcf29109540e21c03",
    "co2c0000337": "cafe21a908be916d6ab3a41d94b73c8ab8a7c4f86e0aa36f9add14be5d5b2011",
    "co2c0000338": "cbe6be17ee1cb20fb26f55a9a79dfa22a5a2f2162e9a52ed165f6b5730a1ad24",
    "co2c0000339": "bc2eb8e872eee0fe4461e7484779ed8aba619310c0364294806e5f463afb8e73",
    "co2c0000340": "1a0fde6d85a5ff2ec720334c632049053daf5ebb59f4e873f8262b826eb1fd66",
    "co2c0000341": "c2d7fe1fedc1bdfb0dce3cee9973bdb62db12beb805dc2cbe7fea826b82b3dbd",
    "co2c0000342": "cf2fb4e7be2c339aa0c58eebf62b37b983ef3eaf23a52822bb8c162c7065f3d5",
    "co2c0000344": "acab5fd65469df95ec06fa4fe75f7772aa6c4dfad3a432c7303e6a237cf5a443",
    "co2c0000345": "bec65a00e7c45f8488884b6beb07b800f31c258c1d3237cba503942fa5515e3d",
    "co2c0000346": "93d0cbedbba14cf9e474cc57b733d1aeef76171f04fdfb0662d3d2621ffb3663",
    "co2c0000347": "9cea2f9e8328fa4b331d24e516969ba5fadba4300fe9b5d18eb1faa391b28075",
}

# These files ship inside a package, and its later versions do not have them.
CVEP_REQUIREMENT = "pyntbci==1.8.3"
CVEP_FILE = "thielen2021_{}.npz"
CVEP_PARTICIPANTS = {
    "sub-01": "68e8c07894884bb5848b7512d0e645d28d39e591782c290ce641407753e37f86",
    "sub-02": "f9cff9a55f81da869e31690d6dcc97164bc6b4910aa65dfb2fc5b7eee0fe041f",
    "sub-03": "0139381e89ddecf157768e32aebd610ec19edbbf66b7a5a8cd9c2cd754e34821",
    "sub-04": "b66f7009d025cc7b5f96f6269cf51df3ee831652fc33e859cea980986e385031",
    "sub-05": "67748f4eb40cba1f433370002ce5b1856ec905dfd3654349c2947e06fbf3fe55",
}

ERP_CORE_URL = (
    "https://raw.githubusercontent.com/NDCLab/tfpca-tutorial/"
    "76573f18151ca5484f56bc7e920369a0ae52163c/analysis_template/data_cache/"
)
ERP_CORE_FILE = "Flanker_resp_ISFA_AMPL_theta__32.mat"
ERP_CORE_DIGEST = "a172bf3178c62dbadff621471f74008bd852ac8ebfcc574b60f083022f1eb269"

PARTLY_CLOUDY_URL = (
    "https://raw.githubusercontent.com/nomcomm/partlycloudy2/"
    "a79e83ddb28458d50c94a0f5a055ea1585c466d9/data/03_extract_ts_aus/"
)
PARTLY_CLOUDY_FILE = "{}_LTR_Z_THP001_LP012_shen268_pauli16_aan9.npy"
PARTLY_CLOUDY_PARTICIPANTS = {
    "sub-0001": "b084c71ed46cf898ea1c5ff2215f825b459e7200c80afe5b1f3904af641354b9",
    "sub-0003": "522c3f406b3e93d1101d56e41711fa032ce1211d7e7d4d118e6917d8e9193b62",
    "sub-0004": "0f0d01d07b4897a14c7bd589e39c3bb09a794d7b5935ed491e989e12a904fe81",
    "sub-0005": "4b9d67c6ed868ac2a04336cac5b1a12bca715a979455eb46cc9a33f375cfee38",
    "sub-0006": "a4f292871bbdbbd367b69f7e8453c48a5cab778123d190648b15b5de7d8d081d",
    "sub-0007": "d535aff95597cbd296dcfc7d35bb2dcf5662b7c2ed8b05d91af30ab819631cbc",
    "sub-0010": "d72dd1211c41d384a67b8fb9838ca6885ecac9fffddef6266919527cb0193676",
    "sub-0013": "82a80f8484353f980104650214a0ab7c95bdffd96b56db96724932132e9db041",
    "sub-0015": "3c766208f2cb6946c834471f89ebc46749313b9966d3595a51f2d30a6351449f",
    "sub-0016": "778321600edf88a30d227113932b2bba1226dc47ac255a7f30123e7f1505bce9",
    "sub-0017": "ad0b4e5a32fa4060be0a71209fa8e8c527897a5f0728ea2fd5e85ec330da1fc4",
    "sub-0019": "bccb65ebeccf8710620769bc1c9a930cfbd035c9d5091c2055f1ba8c228fa05b",
}
