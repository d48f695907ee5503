"""``--demo``: a first result without a file."""

import nx_backbone as nxb


def demo() -> None:
    """Compare the default with three other methods, and print the table."""
    B = nxb.datasets.legislature()
    members = sum(side == 0 for _, side in B.nodes(data="bipartite"))
    print(f"A simulated legislature: {members} members of two parties, {len(B) - members:,} bills.")
    print("The first run takes longer, to compile.\n", flush=True)
    backbones = {
        "fdsm (the default)": nxb.backbone(B),
        "sdsm": nxb.backbone(B, model="sdsm"),
        "hypergeometric": nxb.backbone(B, model="hypergeometric"),
        "threshold": nxb.threshold(
            B,
            upper=lambda w: w.mean() + w.std(),
            lower=lambda w: w.mean() - w.std(),
            diagonal=False,
        ),
    }
    print(nxb.compare(backbones, groups="party"))
    print("\nEdges by sign, modularity by party, and correlations with the rows above.")
    print(
        "The null models allow 5% of false edges; the threshold is the mean plus or minus one SD."
    )
