-- Each format shows any pass's records, and in each a user's text stays text.

CREATE TABLE "=cmd()" ("a""b\N&lt;<i>" text, n int);
CREATE TABLE "@out" AS SELECT "a""b\N&lt;<i>" AS "+x,y" FROM "=cmd()" WHERE n::text <> E'\x1b[2J';

-- RUN: pleakc leaks-when %s | FileCheck %s --check-prefix=TEXT
-- TEXT:      @out.+x,y
-- TEXT-NEXT:   leaks  =cmd().a"b\N&lt;<i>
-- RUN: pleakc leaks-when %s | not grep -P '\x1b'
-- RUN: pleakc leaks-when --color always %s | grep -P '\x1b\[1m@out'

-- RUN: pleakc leaks-when --format json %s | %python -c 'import json, sys; \
-- RUN:   found = json.load(sys.stdin); print(*found); print(*found["leaks"][0]["value_sources"])' \
-- RUN:   | FileCheck %s --check-prefix=JSON
-- JSON:      format_version diagnostics leaks
-- JSON-NEXT: =cmd().a"b\N&lt;<i>

-- A spreadsheet computes no cell.
-- RUN: pleakc leaks-when --format csv %s | %python -c 'import csv, sys; \
-- RUN:   [print(row["table"], row["column"], row["value_sources"]) for row in csv.DictReader(sys.stdin)]' \
-- RUN:   | FileCheck %s --check-prefix=CSV
-- CSV: '@out '+x,y '=cmd().a"b\N&lt;<i>

-- Graphviz takes neither \N for the node's name, nor &lt; for an entity.
-- RUN: pleakc leaks-when --format dot %s | dot -Tsvg | FileCheck %s --check-prefix=DOT
-- DOT: >a&quot;b\N&amp;lt;&lt;i&gt;</text>

-- A report without graphs is drawn as its records.
-- RUN: pleakc opt --list-passes --format dot | dot -Tsvg | FileCheck %s --check-prefix=RECORDS
-- RECORDS: name: lineage
