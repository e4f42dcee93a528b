//! Links the program at a fixed address.
//!
//! A run has thousands of copies of it. At random addresses each would relocate 300 KiB for itself,
//! and none could use what the processor has learnt of another's branches. The heap, the stack and
//! the libraries still lie at random.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let has = |key, value| std::env::var(key).is_ok_and(|it| it.split(',').any(|it| it == value));
    // A static program begins with other code, which only rustc's `relocation-model` can choose.
    if has("CARGO_CFG_TARGET_ENV", "gnu") && !has("CARGO_CFG_TARGET_FEATURE", "crt-static") {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
