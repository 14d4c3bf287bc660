"""The paper's claims about its EEG study, for the reproduction report.

They are claims about recordings that we do not have, so none gets a verdict. Each is given the
values that the same procedure yields on the cohorts that we do have.
"""

from collections.abc import Callable

from bcorrca.experiments.claims import Claim, Finding, Group
from bcorrca.experiments.studies.five_box import SIMULATED
from bcorrca.experiments.studies.real import PARTICIPANT, UCI
from bcorrca.experiments.studies.study import SHARED, Tables, load_study, with_offset

RULE = "The paper's recordings are not available, so ours are values on other cohorts."


def _variances(quantity: str) -> Callable[[Tables], str]:
    def describe(study: Tables) -> str:
        row = study["variances"].query(f"method == 'bcorrca' and quantity == '{quantity}'").iloc[0]
        return f"{row['within']:.2f} and {row['between']:.2f}"

    return describe


def _polarity(study: Tables) -> str:
    weights = study["patterns"].query("method == 'bcorrca'").groupby("channel")["mean"].mean()
    return f"Pz {weights['Pz']:+.2f}, Fz {weights['Fz']:+.2f}".replace("-", "−")


def _strength(study: Tables) -> str:
    sizes = study["erps"].query(f"view == '{SHARED}'").groupby("method")["mean"].std()
    return f"{sizes['bcorrca'] / sizes['gfa']:.1f} times GFA's"


def _errors(study: Tables) -> str:
    erps = study["erps"].query(f"view == '{SHARED}'").groupby("method")
    relative = erps["error"].mean() / erps["mean"].std()
    return f"{relative['bcorrca']:.0%} and {relative['gfa']:.0%} of the ERP"


def _pve(study: Tables) -> str:
    pve = study["pve"].groupby("method")["pve"]
    return " and ".join(f"{pve.mean()[m]:.2f} ± {pve.std()[m]:.2f}" for m in ("bcorrca", "gfa"))


def claims() -> list[Claim]:
    """Return the claims, with our values under the paper's baseline correction."""
    cohorts = {
        "Simulated": load_study(SIMULATED),
        "one real participant": with_offset(load_study(PARTICIPANT), "baseline"),
        "UCI": with_offset(load_study(UCI), "baseline"),
    }

    def claim(
        source: str,
        statement: str,
        paper: str,
        describe: Callable[[Tables], str],
        n_cohorts: int = 3,
    ) -> Claim:
        values = {name: describe(study) for name, study in list(cohorts.items())[:n_cohorts]}
        found = Finding(values)
        return Claim(
            Group.EEG, source, statement, paper, "21-study.ipynb", converged=found, remark=RULE
        )

    return [
        claim(
            "Table 1",
            "BCorrCA's patterns vary more within views than between them.",
            "1.39 and 0.93",
            _variances("patterns"),
        ),
        claim(
            "Table 1",
            "Its time series vary far more within views than between them.",
            "1.09 and 0.23",
            _variances("time series"),
        ),
        claim(
            "Figure 6",
            "The pattern is that of the post-motor potential.",
            "Parietal positive, frontal negative",
            _polarity,
            n_cohorts=2,
        ),
        claim(
            "Figures 7 and 8",
            "BCorrCA's component is stronger than GFA's.",
            "Markedly stronger",
            _strength,
        ),
        claim(
            "Figure 8",
            "The component ERPs of BCorrCA and GFA have small standard errors.",
            "Small",
            _errors,
        ),
        claim(
            "EEG results",
            "BCorrCA explains a little less variance than GFA, and more steadily.",
            "No numbers given",
            _pve,
        ),
    ]
