(PUT|DELETE) /(account|user)[^ ]* HTTP/[0-9.]+" 5[0-9][0-9]
