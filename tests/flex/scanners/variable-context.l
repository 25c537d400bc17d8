%option yylineno
%%
[a-z]+/[ \n]*"("    return 1;
[0-9]+/[a-z]+;      return 2;
(ab)*/c*d+          return 3;
[a-z0-9]+           return 4;
