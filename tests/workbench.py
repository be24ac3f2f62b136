"""Ways to run the workbench in tests."""

import threading
from contextlib import contextmanager

from selectolax.lexbor import LexborHTMLParser
from starlette.testclient import TestClient

from pipelines.cli.serve import listen
from pipelines.web.app import create_app
from pipelines.web.server import address_of, server_for
from pipelines.workspace import Workspace

OWN = "http://127.0.0.1:8000"


def client_of(root, **headers):
    """Asks in this process, with no socket, as the workbench's own pages do."""
    return TestClient(create_app(Workspace(root)), base_url=OWN, headers={"Origin": OWN} | headers)


def texts(answer, selector):
    return [" ".join(node.text().split()) for node in LexborHTMLParser(answer.text).css(selector)]


def links(answer, selector):
    return [node.attributes["href"] for node in LexborHTMLParser(answer.text).css(selector)]


def strike(page, *keys):
    """A name in angle brackets is a key, and anything else is typed."""
    for key in keys:
        page.keyboard.press(key[1:-1]) if key.startswith("<") else page.keyboard.type(key)


@contextmanager
def serving(root):
    """The address of a server on a free port, in a thread."""
    server = server_for(Workspace(root))
    with listen(0) as listener:
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        try:
            yield address_of(listener)
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def visiting(browser, address, **options):
    """A page on which a script error, a breach of the policy, a server fault or an outside request fails the test."""
    context = browser.new_context(base_url=address, **{"viewport": {"width": 1280, "height": 900}} | options)
    page, trouble = context.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda said: "Content Security Policy" in said.text and trouble.append(said.text))
    page.on("request", lambda request: request.url.startswith((address, "data:")) or trouble.append(request.url))
    page.on("response", lambda response: response.status >= 500 and trouble.append(response.url))
    try:
        yield page
    finally:
        context.close()
    assert trouble == []


def fields_of(answer, form):
    """What a browser would send from that form, before any button."""
    sent = {}
    for node in LexborHTMLParser(answer.text).css(f"{form} input[name], {form} select[name]"):
        chosen = node.css_first("option[selected]") or node
        if node.attributes.get("type") != "checkbox" or "checked" in node.attributes:
            sent[node.attributes["name"]] = chosen.attributes.get("value", "on" * (node.tag == "input")) or ""
    return sent
