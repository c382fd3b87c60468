import pytest
from bokeh.server.util import check_allowlist

from dashboards.server.addresses import origins


@pytest.mark.parametrize(
    ("origin", "admitted", "refused"),
    [
        ("A.Example", ["a.example", "a.example:5006"], ["a.example:8443", "b.example", "x.a.example"]),
        ("a.example:443", ["a.example", "a.example:443"], ["a.example:5006"]),
        ("https://a.example/", ["a.example"], ["b.example:5006"]),
        ("a.example:8443", ["a.example:8443"], ["a.example"]),
        ("[2001:db8::1]", ["[2001:db8::1]:5006"], ["[2001:db8::2]:5006"]),
    ],
)
def test_which_pages_bokeh_then_admits(origin, admitted, refused):
    allowed = origins("::1", 5006, [origin])
    hosts = ["[::1]:5006", "localhost:5006", *admitted, *refused]
    assert [host for host in hosts if not check_allowlist(host, allowed)] == refused
