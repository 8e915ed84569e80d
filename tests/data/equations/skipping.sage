# kind recurrence
# order 1
# degree 3
# spare 6
# first 1
# skipped 8 9
R.<n> = QQ[]
M = matrix(R, [[-4*n^3 + 66*n^2 - 254*n - 144, n^3 - 15*n^2 + 38*n + 144]])
# The same row as an equation, which is a conjecture
n = var('n')
a = function('a')
equation = (n^3 - 15*n^2 + 38*n + 144)*a(n + 1) - (4*n^3 - 66*n^2 + 254*n + 144)*a(n) == 0
