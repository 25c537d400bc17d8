%%
a\0b    return 1;
\0+     return 2;
x[^x]x  return 3;
