"""uv must take its packages from where pip would."""

import pytest

from scripts.install import NotWithUvError, for_uv, pip_settings

LISTING = """\
:env:.index-url='file:///from/the/environment?a=b'
download.index-url='file:///for/another/command'
global.index-url='file:///from/a/file'
global.find-links='/one\\n/two'
global.cert='/global.pem'
global.constraint='/caps.txt'
global.progress-bar='off'
install.cert='/install.pem'
"""


def test_settings_are_passed_on_with_pips_precedence():
    assert for_uv(pip_settings(LISTING)) == (
        ["--constraint=/caps.txt"],
        {
            "UV_INDEX_URL": "file:///from/the/environment?a=b",
            "UV_FIND_LINKS": "/one,/two",
            "SSL_CERT_FILE": "/install.pem",
        },
    )


@pytest.mark.parametrize("name", ["no-index", "proxy", "require-hashes"])
def test_a_setting_that_would_be_lost_leaves_the_work_to_pip(name):
    with pytest.raises(NotWithUvError, match=name):
        for_uv(pip_settings(f"global.{name}='1'"))
