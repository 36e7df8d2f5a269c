my %counts;
while (<>) {
    $counts{$_}++ for split;
}
print "$_\t$counts{$_}\n" for sort keys %counts;
