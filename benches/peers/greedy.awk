BEGIN { OFS = "\t" }
substr($0, length($0)) == "\"" && match($0, /^[^ ]* .*" "/) { print $1, substr($0, RLENGTH + 1, length($0) - RLENGTH - 1) }
