"""The runbook as the daemon serves it."""

import re
from urllib.parse import urlsplit

from tests.deploy.shipped import ALERTS


def test_every_alert_links_to_its_own_section_and_no_link_is_dead(site):
    page = site.http.get("/runbook").text
    for name, rule in ALERTS.items():
        assert f'<h3 id="{urlsplit(rule["annotations"]["runbook_url"]).fragment}">{name}</h3>' in page
    assert "glossary (docs/reference/glossary.md)" in page
    assert not re.findall(r'href="[^"]*\.md', page)
