{
    for (i = 1; i <= NF; i++) counts[$i]++
}
END {
    for (word in counts) printf "%s\t%d\n", word, counts[word] | "sort"
    close("sort")
}
