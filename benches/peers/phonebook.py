import sys
from collections.abc import Iterator
from html import escape

from lxml import etree


def entries(path: str) -> Iterator[str]:
    for _, person in etree.iterparse(path, tag="person", remove_blank_text=True):
        if person[-1].tag == "tel":
            name, tel = escape(person[0].text, False), escape(person[-1].text, False)
            yield f"<entry><name>{name}</name><tel>{tel}</tel></entry>"
        person.clear()


with open(sys.stdout.fileno(), "w", encoding="utf-8", closefd=False) as output:
    output.write("<telbook>")
    output.writelines(entries(sys.argv[1]))
    output.write("</telbook>\n")
