// Every operation, as the printer writes it. The text reads back as the same bytes.
// RUN: pleakc opt %s > %t.pir && grep -v '^//' %s | diff - %t.pir
// RUN: sed -nE 's/^OP\(\w+, "(\w+)"\)/\1/p' %root/ir/Ops.def | xargs -I{} grep -q ' = {}[ (]' %t.pir
pir 1
!0 = enum("sad", "glad") {name = "mood"}
@0 = file("a \"b\".sql")
%0 = input {schema = "side", name = "t", seen_by = ["A"]} -> ($id.0: integer, $"Ü x".1: numeric(6, 2), $m.2: !0) loc(@0:1:1)
%1 = scan(%0) {alias = "t"} -> ($id.3, $"Ü x".4, $m.5)
%2 = filter(%1) {where = (($"Ü x".4 > 1.5: numeric) and is_null($m.5))}
%3 = generate {generators = [{call = "generate_series"(1, $id.3) {kind = set}: integer}]} -> ($g.6: integer)
%4 = join(%2, %3) {form = left, on = true}
%5 = window(%4) -> ($r.7 = rank() {partition_by = [$m.5], order_by = [desc($g.6)]}: bigint)
%6 = sort(%5) {by = [asc($r.7) {nulls_first = true}], limit = 3: bigint}
%7 = aggregate(%6) {keys = 1} -> ($id.8 = $id.3, $n.9 = count($g.6) {distinct = true}: bigint)
%8 = map(%7) -> ($x.10 = opaque($id.8, $n.9) {name = "f", instance = 1}: integer)
declare -> ($n.11: integer)
%9 = values {rows = [[1], [null: integer]]} -> ($n.12: integer)
%10 = feedback {of = [$n.11]} -> ($n.13)
%11 = recursion(%9, %10) -> ($n.11)
%12 = set(%8, %11) {form = except, all = true} -> ($x.14)
%13 = store(%12) {name = "s", seen_by = ["A"]} -> ($x.15) loc(@0:2:1, "task1", "A")
%14 = loop(%13) -> ($x.16)
%15 = opaque(%14) {name = "work"} -> ($x.17: integer)
%16 = phi(%15) {guards = [choice() {gateway = "g", flow = "f", label = "two\nlines"}]} -> ($x.18)
%17 = protect(%16) {stereotype = "SKEncrypt"} -> ($x.19)
%18 = send(%17) {flow = "m", to = "B", secure = true} -> ($x.20)
%19 = open(%18) {stereotype = "SKDecrypt"} -> ($x.21)
%20 = joint(%19) {stereotype = "MPC", group = "G"} -> ($x.22)
%21 = store(%20) {name = "u"} -> ($x.23)
constraints(%0) {not_null = [$id.0], primary_key = [$id.0], keys = [[$id.0]], checks = [($id.0 > 0)]}
back_arm(%14, %15) {guard = true}
tables(%0)
steps(%13, %18, %21)
outputs(%13, %21)
