%%
[\xc2-\xdf][\x80-\xbf]      return 2;
[\xe0-\xef][\x80-\xbf]{2}   return 3;
\xff\0                      return 4;
