autocmd BufRead,BufNewFile *.rlm setfiletype relam
