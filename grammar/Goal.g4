// Goal files: what an attacker wants to guess, in the SELECT form or the older `leak` form. The
// reader checks each guess's name and arguments, so that it can say what was meant.
grammar Goal;

file : ';'* (selection | leak) ';'* (cost ';'*)? EOF;

selection : SELECT anyOf victims*;
leak : LEAK (guess (';'+ guess)*)?;
cost : COST number;

anyOf : allOf (OR allOf)*;
allOf : operand (AND operand)*;
operand : guess | '(' anyOf ')';
guess : (name | '(' name (',' name)* ')') how=WORD ('(' p=number ')')? radius=number?;

victims : FROM name (WHERE condition)?;
// SQL, which has its own parser. This only finds where it ends.
condition : piece+?;
piece : DISTINCT FROM | '(' (piece | FROM)* ')' | ~(FROM | ';' | '(' | ')');

name : part ('.' part)*;
part : WORD | QUOTED | COST | LEAK;
number : ('+' | '-')? NUMBER;

SELECT : [sS][eE][lL][eE][cC][tT];
FROM : [fF][rR][oO][mM];
WHERE : [wW][hH][eE][rR][eE];
AND : [aA][nN][dD];
OR : [oO][rR];
DISTINCT : [dD][iI][sS][tT][iI][nN][cC][tT];
LEAK : [lL][eE][aA][kK];
COST : [cC][oO][sS][tT];

WORD : LETTER (LETTER | [0-9$])*;
QUOTED : '"' (~["\r\n] | '""')+ '"';
STRING : '\'' (~['] | '\'\'')* '\'';
NUMBER : ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ([eE] [+-]? [0-9]+)?;

COMMENT : (('--' | '//') ~[\r\n]* | '/*' .*? '*/') -> skip;
SPACE : [ \t\r\n\f\u00A0]+ -> skip;
STRAY : .;

fragment LETTER : [a-zA-Z_\u00C0-\u1FFF\u3040-\uD7FF];
