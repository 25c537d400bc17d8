%%
[a-z]+/"("  return 1;
do/[0-9]+=  return 2;
end$        return 3;
