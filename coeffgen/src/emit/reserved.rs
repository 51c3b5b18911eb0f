//! Tells whether a table's name would clash with C's standard library or its common extensions.
//!
//! A generated header defines the name at file scope, so a clash may stop the user's program from
//! building. The best-known names are refused. The others only get a warning, as whether they clash
//! depends on which headers the program includes. Each list is separated by spaces.

/// The names that are refused, also with the suffix `f` or `l` of the `float` and `long double`
/// forms.
const REFUSED: &str = "\
    abs acos acosh asin asinh atan atan2 atanh cbrt ceil conj cos cosh div erf erfc exit \
    exp exp10 exp2 expm1 fabs fdim floor fma fmax fmin fmod free frexp gamma hypot ilogb index j0 j1 \
    jn ldexp lgamma log log10 log1p log2 logb main modf nan pow printf rand remainder rint round \
    signal sin sincos sinh sqrt std tan tanh tgamma time trunc y0 y1 yn";

/// The other mathematical functions up to C23, and the names reserved for <complex.h>.
const MATHEMATICS: &str = "\
    acospi asinpi atan2pi atanpi cabs cacos cacosh cacospi canonicalize carg casin casinh casinpi \
    catan catanh catanpi ccompoundn ccos ccosh ccospi cerf cerfc cexp cexp10 cexp10m1 cexp2 cexp2m1 \
    cexpm1 cimag clgamma clog clog10 clog10p1 clog1p clog2 clog2p1 clogp1 compoundn copysign cospi \
    cpow cpown cpowr cproj creal crootn crsqrt csin csinh csinpi csqrt ctan ctanh ctanpi ctgamma \
    dadd ddiv dfma dmul drem dsqrt dsub exp10m1 exp2m1 fadd fdiv ffma finite fmaximum fmaxmag \
    fminimum fminmag fmul fromfp fromfpx fsqrt fsub getpayload llogb llrint llround log10p1 log2p1 \
    logp1 lrint lround nearbyint nextafter nextdown nexttoward nextup pown powr remquo rootn \
    roundeven rsqrt scalb scalbln scalbn setpayload setpayloadsig significand sinpi tanpi ufromfp \
    ufromfpx";

/// The rest of the standard library, except for the names that [`PREFIXES`] covers.
const LIBRARY: &str = "\
    BITINT_MAXWIDTH BUFSIZ CHAR_BIT CLOCKS_PER_SEC CMPLX CMPLXF CMPLXL DECIMAL_DIG FILE INFINITY \
    L_tmpnam ONCE_FLAG_INIT TSS_DTOR_ITERATIONS WEOF abort aligned_alloc asctime assert \
    at_quick_exit atexit atof atoi atol atoll bsearch btowc c16rtomb c32rtomb c8rtomb call_once \
    calloc clearerr clock complex ctime difftime errno fclose feclearexcept fegetenv fegetexceptflag \
    fegetmode fegetround feholdexcept feof feraiseexcept ferror fesetenv fesetexcept fesetexceptflag \
    fesetmode fesetround fetestexcept fetestexceptflag feupdateenv fflush fgetc fgetpos fgets fgetwc \
    fgetws fopen fpclassify fprintf fputc fputs fputwc fputws fread free_aligned_sized free_sized \
    freopen fscanf fseek fsetpos ftell fwide fwprintf fwrite fwscanf getc getchar getenv gets getwc \
    getwchar gmtime gmtime_r imaginary imaxabs imaxdiv jmp_buf kill_dependency labs ldiv llabs lldiv \
    localeconv localtime localtime_r longjmp malloc math_errhandling mblen mbrlen mbrtoc16 mbrtoc32 \
    mbrtoc8 mbrtowc mbsinit mbsrtowcs mbstowcs mbtowc mktime noreturn offsetof once_flag perror putc \
    putchar puts putwc putwchar qsort quick_exit raise realloc remove rename rewind scanf setbuf \
    setjmp setlocale setvbuf signbit snprintf sprintf srand sscanf stderr stdin stdout swprintf \
    swscanf system timegm timespec_get timespec_getres tmpfile tmpnam ungetc ungetwc unreachable \
    va_arg va_copy va_end va_list va_start vfprintf vfscanf vfwprintf vfwscanf vprintf vscanf \
    vsnprintf vsprintf vsscanf vswprintf vswscanf vwprintf vwscanf wcrtomb wctob wctomb wctrans \
    wctype wmemchr wmemcmp wmemcpy wmemmove wmemset wprintf wscanf";

/// The names that GCC and glibc add to the standard headers, unless strict mode is on.
const EXTENSIONS: &str = "\
    AVR BIG_ENDIAN BYTE_ORDER LITTLE_ENDIAN WIN32 a64l alloca arc4random bcmp bcopy bzero clearenv \
    ctermid daylight dprintf drand48 dysize ecvt erand48 fcvt fd_set fdopen ffs ffsl ffsll fileno \
    gcvt getdelim getline getloadavg getw i386 initstate jrand48 kill l64a lcong48 lgamma_r linux \
    lrand48 mips mkstemp mktemp mrand48 nanosleep nrand48 pclose popen pselect psignal putenv putw \
    rand_r random realpath rindex seed48 select setenv setstate sigaction sigmask signgam sparc \
    srand48 srandom stpcpy stpncpy sun tempnam timelocal timezone tzname tzset u_char u_int u_long \
    u_short uint ulong unix unsetenv ushort valloc";

/// Reserved prefixes. Those in the first list are reserved before a lower-case letter, and those in
/// the second before a capital or a digit.
const PREFIXES: [&str; 2] = [
    "is to str mem wcs atomic_ cnd_ mtx_ thrd_ tss_ stdc_ ckd_ cr_ fmaximum_ fminimum_ PRI SCN",
    "E SIG SIG_ LC_ FE_ FP_ ATOMIC_ TIME_ MATH_ FLT_ DBL_ LDBL_ DEC_ DEC32_ DEC64_ DEC128_ SEEK_ \
     HUGE_ M_ PRI SCN",
];

fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

/// Returns whether the name is in the list, with or without a suffix `f` or `l`.
fn is_variant_in(list: &str, name: &str) -> bool {
    is_in(list, name) || name.strip_suffix(['f', 'l']).is_some_and(|stem| is_in(list, stem))
}

/// Returns whether a C header with this name is refused. POSIX reserves every name that ends in
/// `_t`.
pub(super) fn is_refused(name: &str) -> bool {
    is_variant_in(REFUSED, name) || name.ends_with("_t") || is_in("NULL NAN EOF I", name)
}

/// Returns the reason why a header that defines this name may not build, if there is one.
pub(super) fn clash(name: &str) -> Option<String> {
    let is_limit = !name.contains(|c: char| c.is_ascii_lowercase())
        && ["_MAX", "_MIN", "_WIDTH", "_C"].iter().any(|end| name.ends_with(end));
    if is_variant_in(MATHEMATICS, name) || is_in(LIBRARY, name) {
        return Some("C's library has that name".to_owned());
    } else if is_in(EXTENSIONS, name) {
        return Some("common C compilers or their libraries have that name".to_owned());
    } else if is_limit {
        return Some("C's library uses such names for its limits".to_owned());
    }
    let follows: [fn(char) -> bool; 2] =
        [|c| c.is_ascii_lowercase(), |c| c.is_ascii_uppercase() || c.is_ascii_digit()];
    PREFIXES.iter().zip(follows).find_map(|(prefixes, follows)| {
        let starts =
            |prefix: &&str| name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(follows));
        let prefix = prefixes.split(' ').find(starts)?;
        Some(format!("C reserves such names that begin with `{prefix}` for its library"))
    })
}
