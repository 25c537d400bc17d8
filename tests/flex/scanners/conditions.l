%option yylineno
%x COMMENT STRING
%s DIRECTIVE
%%
^#[a-z]+                BEGIN(DIRECTIVE);
<DIRECTIVE>\n           BEGIN(INITIAL);
"/*"                    BEGIN(COMMENT);
<COMMENT>"*/"           BEGIN(INITIAL);
<COMMENT>.|\n           ;
\"                      BEGIN(STRING);
<STRING>([^"\\]|\\.)+   return 1;
<STRING>\"              BEGIN(INITIAL);
<STRING><<EOF>>         return -1;
[a-z]+                  return 2;
