program integrate
  use tables
  implicit none
  print '(a, f18.15)', 'the integral of -log(x) cos(x): ', sum(rule_weights * cos(rule_nodes))
  print '(a, f18.15)', 'A(2,1,3): ', a(3, 2)
end program integrate
