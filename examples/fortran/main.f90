! Uses the module that coeffgen generates from coeffgen.toml with the template module.f90.tera. That
! holds a Gauss rule for the weight -log(x), and the Chebyshev coefficients a(n, m) of -x^m log(x).
program integrate
  use tables
  implicit none
  print '(a, f18.15)', 'the integral of -log(x) cos(x): ', sum(rule_weights * cos(rule_nodes))
  print '(a, f18.15)', 'A(2,1,3): ', a(3, 2)
end program integrate
