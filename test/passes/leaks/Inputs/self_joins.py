"""self_joins.py N: a script of N steps that each join the previous table with itself."""
import sys

print("CREATE TABLE t0 (a int, b int);")
for step in range(int(sys.argv[1])):
    print(f"SELECT l.a, r.b INTO t{step + 1} FROM t{step} l JOIN t{step} r ON l.b = r.a;")
