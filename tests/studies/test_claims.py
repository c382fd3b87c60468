from itertools import product

import pandas as pd

from tricomi_core.cases.fields import SPACES
from tricomi_core.studies.claims import h_claims


def verdicts(energy_rate):
    rows = [
        {"space": space, "p": p, "gamma4": 0, "h": h, "energy": h ** energy_rate(p), "l2": h**p}
        for space, p, h in product(SPACES, (2, 3, 4), (1 / 4, 1 / 8, 1 / 16))
    ]
    return {claim.claim: claim.reproduced for claim in h_claims(pd.DataFrame(rows))}


def test_a_verdict_follows_the_measurement():
    theory, faster = verdicts(lambda p: p - 1), verdicts(lambda p: p)
    assert theory["Quasi-Trefftz: energy rates 1, 2, 3"] > faster["Quasi-Trefftz: energy rates 1, 2, 3"]
    assert theory["Standard, p = 2: energy rate 2"] < faster["Standard, p = 2: energy rate 2"]
