//! Compiles the contract with protox, so that building needs no `protoc`.

use std::{env, error::Error, fs, path::PathBuf};

use protox::prost_reflect::DescriptorPool;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=spansweep");
    let files = protox::compile(["spansweep/v1/coordinator.proto"], ["."])?;
    let pool = DescriptorPool::from_file_descriptor_set(files.clone())?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("contract.txt"), outline(&pool))?;
    tonic_prost_build::configure()
        .bytes(".")
        .compile_fds(files)?;
    Ok(())
}

/// A line for each call and field, with all that peers rely on. A test compares it with
/// `released.txt`.
fn outline(pool: &DescriptorPool) -> String {
    let mut text = String::new();
    let stream = |streams| if streams { "stream " } else { "" };
    for service in pool.services() {
        for call in service.methods() {
            let input = format!(
                "{}{}",
                stream(call.is_client_streaming()),
                call.input().name()
            );
            let output = format!(
                "{}{}",
                stream(call.is_server_streaming()),
                call.output().name()
            );
            text += &format!("{}({input}) returns ({output})\n", call.full_name());
        }
    }
    for message in pool.all_messages() {
        for field in message.fields() {
            let (name, number) = (field.full_name(), field.number());
            let list = if field.is_list() { "repeated " } else { "" };
            let oneof = field
                .containing_oneof()
                .map(|oneof| format!(" in {}", oneof.name()));
            let (kind, oneof) = (field.kind(), oneof.unwrap_or_default());
            text += &format!("{name} = {number}: {list}{kind:?}{oneof}\n");
        }
    }
    text
}
