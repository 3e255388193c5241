"""Who may use the station: this computer's own browser or, on a network, whoever holds the token."""

import secrets
from dataclasses import dataclass

from flask import Flask, Response, redirect, request
from werkzeug.wrappers import Response as AnyResponse

from ..errors import Text

LOOPBACK = ("127.0.0.1", "localhost")
FOREIGN = Text(
    "This request came by another name or from another site. Open the address that the station printed.",
    "此请求使用了其他主机名，或来自其他网站。请打开工作站启动时显示的地址。",
)
NO_TOKEN = Text(
    "Scan the station's QR code to come in. It changes each time that the station starts.",
    "请扫描工作站的二维码进入。工作站每次启动时，二维码都会更换。",
)
HEADERS = {
    # No script or style but the station's own files, whatever a job's text may hold.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
}


@dataclass(frozen=True)
class Access:
    port: int
    names: tuple[str, ...] = LOOPBACK  # by which the station may be called
    token: str | None = None

    def hosts(self) -> set[str]:
        """As a browser writes them."""
        return {name if self.port == 80 else f"{name}:{self.port}" for name in self.names}

    def url(self, name: str) -> str:
        return f"http://{name}:{self.port}/" + (f"?token={self.token}" if self.token else "")

    def phone_urls(self) -> list[str]:
        outward = [name for name in self.names if name not in LOOPBACK] or self.names[:1]
        return [self.url(name) for name in outward] if self.token else []


def guard(app: Flask, access: Access) -> None:
    @app.before_request
    def admit() -> AnyResponse | None:
        if _is_foreign(access):
            return _refuse(FOREIGN, 403)
        return _ask_for_token(access, access.token) if access.token else None

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response


def _is_foreign(access: Access) -> bool:
    """A foreign Host is another site's name pointed at this computer; a foreign Origin is another site's page."""
    host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
    # An <img> or a link sends no Origin. Another site may link to the page, and to nothing else.
    from_elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and request.path != "/"
    return host not in access.hosts() or origin not in (None, f"http://{host}") or from_elsewhere


def _ask_for_token(access: Access, token: str) -> AnyResponse | None:
    cookie = f"graticule-{access.port}"  # browsers share cookies between ports

    def matches(given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), token.encode())

    if request.path == "/" and matches(request.args.get("token", "")):
        response = redirect("/")  # which takes the token out of the address bar
        response.set_cookie(cookie, token, httponly=True, samesite="Lax")
        return response
    return None if matches(request.cookies.get(cookie, "")) else _refuse(NO_TOKEN, 401)


def _refuse(text: Text, status: int) -> Response:
    return Response(f"{text}\n{text.zh}\n", status, mimetype="text/plain")
