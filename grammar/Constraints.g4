// Constraint files (.att). The reader checks each form's name and arguments, so that it can say
// what was meant.
grammar Constraints;

file : statement? (';' statement?)* EOF;

statement : (name | '(' name (',' name)* ')') form=WORD argument*;

name : part ('.' part)*;
part : WORD | QUOTED | BOOLEAN;

argument : value | '(' value ',' value ')';
value : NUMBER | STRING | BOOLEAN;

BOOLEAN : [tT][rR][uU][eE] | [fF][aA][lL][sS][eE];
WORD : LETTER (LETTER | [0-9$])*;
QUOTED : '"' (~["\r\n] | '""')+ '"';
STRING : '\'' (~['\r\n] | '\'\'')* '\'';
NUMBER : [+-]? ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ([eE] [+-]? [0-9]+)?;

COMMENT : (('--' | '//') ~[\r\n]* | '/*' .*? '*/') -> skip;
SPACE : [ \t\r\n\f\u00A0]+ -> skip;
STRAY : .;

fragment LETTER : [a-zA-Z_\u00C0-\u1FFF\u3040-\uD7FF];
