// The IR's text form. Every statement has one shape, so a new operation needs no new rule: the
// reader in frontend/pir gives the words their meaning.
grammar Pir;

module: 'pir' NUMBER statement* EOF;

statement
  : NAME '=' value outputs? origin?
  | WORD arguments? attributes? outputs?
  ;

outputs: '->' '(' output (',' output)* ')';
output: COLUMN (':' atom | '=' value)?;
origin: 'loc' arguments;

value: atom (':' atom)?;

atom
  : (WORD | STRING) arguments? attributes?
  | NUMBER
  | NAME
  | COLUMN
  | PLACE
  | '[' (value (',' value)*)? ']'
  | '(' value (infix value)+ ')'
  | attributes
  ;

infix: OPERATOR | '=' | WORD;
arguments: '(' (value (',' value)*)? ')';
attributes: '{' (attribute (',' attribute)*)? '}';
attribute: WORD '=' value;

PLACE: '@' PART+ ':' [0-9]+ ':' [0-9]+;
// An operation, a shared expression, a type or a file.
NAME: [%#!@] PART+;
COLUMN: '$' (PART+ | STRING) ('.' [0-9]+)?;
NUMBER: '-'? [0-9]+ ('.' [0-9]+)? ([eE] [+-]? [0-9]+)?;
WORD: [a-zA-Z_] PART*;
STRING: '"' (~["\\\r\n] | '\\' (["\\n] | 'x' HEX HEX))* '"';
OPERATOR: [<>+*/%^-] | '<>' | '<=' | '>=' | '~~' | '!~~' | '||' | '<@>' | '<->';
SKIPPED: ([ \t\r\n]+ | '//' ~[\r\n]*) -> skip;
STRAY: .;

fragment PART: [a-zA-Z0-9_];
fragment HEX: [0-9a-fA-F];
