"""A work that a methods paragraph can cite."""

import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Reference:
    """A published work.

    Attributes
    ----------
    authors : str
        As in BibTeX: ``"Neal, Z. P. and Sagan, B."``.
    year : int
    title, venue, volume, pages, doi : str
    proceedings : bool
        Whether the venue is a conference rather than a journal.
    """

    authors: str
    year: int
    title: str
    venue: str
    volume: str = ""
    pages: str = ""
    doi: str = ""
    proceedings: bool = False

    @property
    def _surnames(self) -> list[str]:
        return [author.partition(",")[0] for author in self.authors.split(" and ")]

    def in_text(self) -> str:
        """Return the short form, such as "Neal et al. 2021"."""
        names = self._surnames
        return f"{' and '.join(names) if len(names) < 3 else names[0] + ' et al.'} {self.year}"

    def in_full(self) -> str:
        """Return the entry for a list of references."""
        authors = self.authors.replace(" and ", ", ", self.authors.count(" and ") - 1)
        where = ", ".join(filter(None, (f"{self.venue} {self.volume}".strip(), self.pages)))
        link = f" https://doi.org/{self.doi}" if self.doi else ""
        return f"{authors} ({self.year}). {self.title}. {where}.{link}"

    def bibtex(self) -> str:
        """Return the BibTeX entry."""
        surname = unicodedata.normalize("NFKD", self._surnames[0].lower())
        key = "".join(filter(str.isalpha, surname.encode("ascii", "ignore").decode()))
        fields = {
            "author": self.authors,
            "title": f"{{{self.title}}}",
            "booktitle" if self.proceedings else "journal": self.venue,
            "year": self.year,
            "volume": self.volume,
            "pages": self.pages.replace("-", "--"),
            "doi": self.doi,
        }
        body = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@{'inproceedings' if self.proceedings else 'article'}{{{key}{self.year},\n{body}}}"
