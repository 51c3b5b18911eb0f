use coeffgen::Request;

fn main() -> Result<(), coeffgen::Error> {
    // From a manifest,
    coeffgen::build("coeffgen.toml")?;
    // or from code.
    Request::quadrature().expression("-log(x)").points(8).name("rule").output("rule.rs").build()
}
