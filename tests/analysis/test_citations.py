import nx_backbone as nxb
from tests.support import planted


def test_hochbergs_paper_is_cited_with_its_own_pages():
    text = nxb.narrative(nxb.backbone(planted(), correction="hochberg"))
    assert "Biometrika 75, 800-802. https://doi.org/10.1093/biomet/75.4.800" in text
