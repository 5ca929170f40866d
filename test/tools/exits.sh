# exits.sh STATUS COMMAND...: succeeds if the command ends with exactly that status.
expected=$1
shift
"$@"
status=$?
[ "$status" = "$expected" ] && exit 0
echo "exit status $status, expected $expected: $*" >&2
exit 1
