"""Building a document, and holding real traffic against it."""

import re
from urllib.parse import urlsplit

import attrs
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator

from apidto import api_dto
from apidto.revisions.dates import RevisionDate
from apidto_drf import BaseApiViewSet, api_revision
from apidto_drf.openapi.documents import document_at

DAY = "2024-01-01"


def dto(name, kind=None, /, options=None, **fields):
    """A DTO whose fields are each a type, or a pair of a type and a default."""
    pairs = {key: each if type(each) is tuple else (each,) for key, each in fields.items()}
    body = {key: pair[1] for key, pair in pairs.items() if pair[1:]}
    body |= {"__annotations__": {key: pair[0] for key, pair in pairs.items()}}
    return api_dto(kind, **options or {})(type(name, (), {"__module__": __name__, **body}))


def viewset(action, ingress=None, egress=None, answer=lambda sent: sent, **members):
    class Things(BaseApiViewSet):
        @api_revision(DAY, action=action, ingress_dto_type=ingress, egress_dto_type=egress)
        def handle(self, request, request_dto):
            return answer(request_dto)

    return type(Things)("Things", (Things,), members) if members else Things


@attrs.frozen
class Spec:
    document: dict

    @classmethod
    def at(cls, date=DAY):
        document = document_at(RevisionDate.parse(date))
        OpenAPIV31SpecValidator(document).validate()
        return cls(document)

    @property
    def schemas(self):
        return self.document["components"]["schemas"]

    @property
    def routes(self):
        return {path: sorted(methods) for path, methods in self.document["paths"].items()}

    def follow(self, value):
        if "$ref" not in value:
            return value
        *_, kind, name = value["$ref"].split("/")
        return self.document["components"][kind][name]

    def operation(self, method, url):
        paths, path = self.document["paths"], urlsplit(url).path
        fits = (each for each in paths if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", each), path))
        return paths[path if path in paths else next(fits)][method.lower()]

    def parameters(self, method, url):
        listed = map(self.follow, self.operation(method, url)["parameters"])
        return {each["name"]: each for each in listed}

    def choices(self, url, name):
        return self.follow(self.parameters("get", url)[name]["schema"]["items"])["enum"]

    def body(self, method, url):
        content = self.operation(method, url)["requestBody"]["content"]
        return self.follow(next(iter(content.values()))["schema"])

    def faults(self, schema, value):
        root = {**schema, "components": self.document["components"]}
        validator = Draft202012Validator(root, format_checker=Draft202012Validator.FORMAT_CHECKER)
        return [error.message for error in validator.iter_errors(value)]

    def accepts(self, method, url, body):
        return not self.faults(self.body(method, url), body)

    def status_of(self, response):
        """The status of a response, once it is known to be as the document says."""
        operation = self.operation(
            response.request["REQUEST_METHOD"], response.request["PATH_INFO"]
        )
        declared = self.follow(operation["responses"][str(response.status_code)])
        assert bool(response.content) == ("content" in declared)
        if response.content:
            media = response["Content-Type"].partition(";")[0]
            value = response.json() if media.endswith("json") else response.content.decode()
            assert self.faults(declared["content"][media]["schema"], value) == []
        return response.status_code
