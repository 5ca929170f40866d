// Norm files (.nrm). No word is reserved, so a column may be called `rows` or `lp`: the reader
// checks each statement's words, and can say what was meant.
grammar Norms;

file : statement? (';' statement?)* EOF;

statement : name=(WORD | QUOTED) mark=(':' | '=') item* | item+;

item : WORD | QUOTED | NUMBER | '*';

WORD : LETTER (LETTER | [0-9$.])*;
QUOTED : '"' (~["\r\n] | '""')+ '"';
NUMBER : [+-]? ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ([eE] [+-]? [0-9]+)?;

COMMENT : (('--' | '//') ~[\r\n]* | '/*' .*? '*/') -> skip;
SPACE : [ \t\r\n\f\u00A0]+ -> skip;
STRAY : .;

fragment LETTER : [a-zA-Z_\u00C0-\u1FFF\u3040-\uD7FF];
