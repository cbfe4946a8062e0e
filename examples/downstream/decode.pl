# The decoder of pooling.py, in Perl: perl decode.pl E
use strict;
use warnings;
$| = 1;    # flush each answer
my $e = shift;
my ($pools, $items) = split ' ', <STDIN>;
my @members = map { my @row = split ' ', <STDIN>; [grep { $row[$_] } 0 .. $#row] } 1 .. $pools;
while (<STDIN>) {
    my @outcome = split;
    my @misses = (0) x $items;
    $misses[$_]++ for map { @{ $members[$_] } } grep { !$outcome[$_] } 0 .. $#outcome;
    print join(' ', map { $_ <= $e ? 1 : 0 } @misses), "\n";
}
