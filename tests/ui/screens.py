"""What a page says, read from its HTML."""

import re
from html import unescape

from stylesize.messages import Note
from testkit.notes import note_on


def paragraphs(html):
    """Its headline, and then its other headings and paragraphs, as plain text."""
    found = re.findall(r"<(h1|h2|p)\b[^>]*>(.*?)</\1>", html, re.DOTALL)
    return [_plain(text) for _, text in sorted(found, key=lambda each: each[0] != "h1")]


def shown_note(topic, html):
    """The one note on the page that mentions this."""
    found = re.findall(r'<p class="ss-note ss-(info|assumption|warning)"[^>]*>(.*?)</p>', html, re.DOTALL)
    return note_on(topic, [Note(kind, _plain(text)) for kind, text in found])


def _plain(html):
    return unescape(re.sub("<[^>]+>", "", html))
