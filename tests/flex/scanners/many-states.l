%%
(a|b)*a(a|b){7}  return 1;
