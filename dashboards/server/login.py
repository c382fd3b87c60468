"""A class password. Every address here is relative, so that a proxy can put the server under any path."""

import hashlib
import hmac
import socket
from typing import Any
from urllib.parse import urlsplit

import jinja2
from bokeh.server.auth_provider import AuthProvider
from tornado.web import RequestHandler

from tricomi_core.resources import ASSETS

_DAYS = 1


def _is_encrypted(handler: RequestHandler) -> bool:
    """Whether the browser came by HTTPS, perhaps to a proxy. A false claim only locks its maker out."""
    headers = handler.request.headers
    schemes = (handler.request.protocol, headers.get("X-Forwarded-Proto", ""), headers.get("Origin", ""))
    return any(scheme.lower().startswith("https") for scheme in schemes)


def password_provider(password: str, port: int) -> Any:
    """Bokeh's hooks for a login, with a page of our own.

    Panel's pages ask the internet for fonts and images, want a user name, and keep the link in a cookie,
    which a long one overflows. Here the link stays in the address.
    """
    template = jinja2.Template((ASSETS / "login.html").read_text(encoding="utf-8"), autoescape=True)
    styles = (ASSETS / "css" / "theme.css").read_text(encoding="utf-8")
    # Browsers share cookies between a host's ports, so each server names its own.
    cookie = "tricomi-" + hashlib.sha256(f"{socket.gethostname()}:{port}".encode()).hexdigest()[:12]
    # With no path, the browser takes the folder in which it sees the login page.
    scope: dict[str, Any] = {"path": "", "httponly": True, "samesite": "Lax"}

    class Login(RequestHandler):
        def get(self, wrong: bool = False) -> None:
            self.write(template.render(styles=styles, wrong=wrong))

        def post(self) -> None:
            typed = self.get_body_argument("password", "", strip=False)
            if not hmac.compare_digest(typed.encode(), password.encode()):
                self.get(wrong=True)
                return
            self.set_signed_cookie(cookie, "student", _DAYS, secure=_is_encrypted(self), **scope)
            # Only the query is kept, so the link cannot lead to another site.
            query = urlsplit("/?" + self.get_query_argument("next", "").partition("?")[2]).query
            self.redirect(f"./?{query}" if query else "./")

    class Logout(RequestHandler):
        def get(self) -> None:
            self.clear_cookie(cookie, secure=_is_encrypted(self), **scope)
            self.redirect("login")

    def user(handler: RequestHandler) -> str | None:
        name = handler.get_signed_cookie(cookie, max_age_days=_DAYS)
        return name.decode() if name else None

    class Provider(AuthProvider):  # type: ignore[misc]
        get_user = staticmethod(user)
        login_url, login_handler = "/login", Login
        logout_url, logout_handler = "/logout", Logout

    return Provider()
