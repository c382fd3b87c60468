"""A class password, on Panel's authentication."""

import hmac
from typing import Any
from urllib.parse import urlsplit

import jinja2
from panel.auth import BasicAuthProvider, BasicLoginHandler

from tricomi_core.resources import ASSETS


def password_provider(password: str) -> Any:
    """Panel's provider with a login page of our own.

    Panel's page asks the internet for its fonts, wants a user name, and keeps the link in a cookie,
    which a long one overflows. Here the link stays in the address.
    """
    template = jinja2.Template((ASSETS / "login.html").read_text(encoding="utf-8"), autoescape=True)
    styles = (ASSETS / "css" / "theme.css").read_text(encoding="utf-8")

    handler: Any = BasicLoginHandler
    provider: Any = BasicAuthProvider

    class Login(handler):  # type: ignore[misc]
        def get(self, wrong: bool = False) -> None:
            self.write(template.render(styles=styles, wrong=wrong))

        def post(self) -> None:
            typed = self.get_body_argument("password", "", strip=False)
            if not hmac.compare_digest(typed.encode(), password.encode()):
                self.get(wrong=True)
                return
            self.set_current_user("student")
            # Only the query is kept, so the link cannot lead to another site.
            query = urlsplit("/?" + self.get_query_argument("next", "").partition("?")[2]).query
            self.redirect(f"/?{query}" if query else "/")

    class Provider(provider):  # type: ignore[misc]
        @property
        def login_handler(self) -> type[Login]:
            return Login

    return Provider()
