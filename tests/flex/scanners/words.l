%%
if|else|while|return    return 1;
[A-Za-z_][A-Za-z0-9_]*  return 2;
[0-9]+("."[0-9]*)?      return 3;
[ \t\n]+                ;
