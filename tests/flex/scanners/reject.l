%%
he          REJECT;
hers|his    REJECT;
[a-z]+      return 1;
