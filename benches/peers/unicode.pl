use open qw(:std :utf8);
while (<>) {
    s/(\p{Lu}\p{Ll}+(?: \p{Lu}\p{Ll}+)*)/[$1]/g;
    print;
}
