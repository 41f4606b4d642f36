"""Valid inputs for each target to start from, and the words that are mixed into them."""

from tests.fuzz import targets

FILTERS = [
    'or(not(equals(text,"a\\u00e9")),and(has(day),any(count,[1,null])))',
    'contains(text,\'a\'),starts-with(text,"a"),contains-any(text,["a","b"])',
    'contains-all(tags,["a"]),contains(sizes,1.5),equals(sizes,[1.5])',
    "less-than(count,5),greater-than(price,1.25),less-or-equal(weight,1e3)",
    'any(price,[1.5,"2"]),any(weight,[0.5]),equals(rare,true)',
    "greater-or-equal(seen,2024-01-02T03:00:00+01:00),less-than(day,2025-01-01)",
    'greater-than(clock,"09:00:00"),less-than(span,"P1DT2H")',
    'equals(key,"00000000-0000-0000-0000-000000000001")',
]
QUERIES = [
    "sort=-year,title&page[size]=2&fields[book]=title,author&include=author,reviews.book",
    "filter=equals(author.id,'1'),any(tags.name,['a'])&additional-fields[book]=summary",
    "filter=greater-than(stars,1)&page[cursor]=1m06rT0BLVhPHUlswLDIwXQ&fields[review]=",
]
CURSORS = [
    " [0,1]",
    'text [0,"a",1]',
    '-text [1,null,"1"]',
    "count [2,1,1]",
    'price [0,["n","1.50"],1]',
    '-weight [3,["f","0.5"],1]',
    "rare [0,true,1]",
    'day [0,["d","2024-02-29"],1]',
    'seen [0,["t","2024-01-02T03:00:00+00:00"],1]',
    'clock [0,["c","09:30:00"],1]',
    'span [0,["p","3600000000"],1]',
    'key [0,["u","00000000-0000-0000-0000-000000000001"],1]',
]
DOCUMENTS = [
    'sample {"data":{"type":"sample","attributes":{"text":"a","count":1,"price":"1.50",'
    '"weight":0.5,"rare":true,"tags":["a"],"sizes":[1.5],"data":{"a":[1,{"b":null}]}}}}',
    'sample {"data":{"type":"sample","attributes":{"day":"2024-02-29","clock":"09:30:00",'
    '"seen":"2024-01-02T03:00:00Z","span":"PT1H","key":"00000000-0000-0000-0000-000000000001"}}}',
    'sketch {"marks":[{"kind":"dot","at":[1,2.5]},{"kind":"line","length":1.25}],"either":[1],'
    '"labels":{"a":[1,2]},"extra":{"a":[0.1]},"inner":{"span":"P1D","seen":"2024-01-02"}}',
    'book {"data":{"type":"book","attributes":{"title":"a","price":"1","genre":"drama","year":1},'
    '"relationships":{"author":{"data":{"type":"author","id":"1"}}}}}',
    'patch {"data":{"type":"book","id":"101","attributes":{"pages":1,"shelf_mark":"a"},'
    '"relationships":{"tags":{"data":[{"type":"tag","id":"1"}]}}}}',
    'link {"data":[{"type":"tag","id":"1"}]}',
]
FORMS = [
    "name=a+%C3%A9&done=on&seen=2024-01-02&span=PT1H&either=1&either=2&inner.inner.name=a",
    "marks[0][kind]=dot&marks[0][at]=1&marks[0][at]=2.5&marks.1.kind=line&marks.1.length=1.5",
    'labels[a]=1&labels[b]=[1,2]&extra.a=1&extra.a=2&inner={"either":"a"}',
    '--B\r\nContent-Disposition: form-data; name="name"\r\n'
    "Content-Type: text/plain; charset=latin-1\r\n\r\na\r\n"
    '--B\r\nContent-Disposition: form-data; name="inner"; filename="a"\r\n\r\n{}\r\n--B--\r\n',
]
HEADERS = [
    'accept application/vnd.api+json; profile="a,b"; q=0.5, */*',
    "type application/json; charset=utf-8",
    'type application/vnd.api+json; ext=""',
    "revision 2026-07-15.pre",
    "encoding identity",
    "transfer chunked",
    "host localhost:80",
    "authorization Basic YTpi",
]


def _values(seeds):
    return [seed.partition(" ")[2] for seed in seeds]


SEEDS = {
    target: [seed.encode() for seed in seeds]
    for target, seeds in {
        targets.filter_text: FILTERS,
        targets.filter_request: FILTERS,
        targets.query_request: QUERIES,
        targets.cursor_token: [*_values(CURSORS), "1m06rT0BLVhPHUlswLDIwXQ"],
        targets.cursor_request: CURSORS,
        targets.json_body: _values(DOCUMENTS),
        targets.document_request: DOCUMENTS,
        targets.form_body: FORMS,
        targets.form_request: FORMS,
        targets.header_text: _values(HEADERS),
        targets.header_request: HEADERS,
    }.items()
}

_WORDS = r"""
    null true [] {} "" [[1]] {"a":1} 0 -1 -0.0 1e308 1e999 1e-999 1E+400 NaN sNaN inf -inf
    32768 2147483648 9223372036854775807 -9223372036854775808 18446744073709551616
    12345678901234567.89 0.000000000000000000001 \u0000 \ud800 \ud83d\ude00 %00 %ff %ED%A0%80
    0001-01-01 9999-12-31 0001-01-01T00:00:00+23:59 9999-12-31T23:59:59-23:59 24:00:00
    09:30:00+01:00 2024-01-02T03:00:00 P999999999D -P999999999D P106751992D PT0.0000001S
    t d c p n u f l not( utf-16 idna rot13 hex undefined charset*= ² ٣ é İ @ ~ / \ % _
"""
WORDS = [word.encode() for word in _WORDS.split()]
WORDS += [bytes([byte]) for byte in b"\"'()[]{},.:;=&+- \t\0\xff"]
WORDS += [b"", b"\r\n", b"\xef\xbb\xbf", b"9" * 400, b"9" * 5000]
