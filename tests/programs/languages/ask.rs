use std::collections::hash_map::RandomState;
use std::hash::{BuildHasher, Hasher};
use std::io::{Read, Result, Write};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, SystemTime};
use std::{env, thread};

fn ask() -> Result<()> {
    let byte = (RandomState::new().build_hasher().finish() % 100) as u8;
    thread::sleep(Duration::from_millis(500 + u64::from(byte)));
    let mut server = TcpStream::connect((env::args().last().unwrap(), 7000))?;
    server.write_all(&[byte])?;
    let mut answer = [0];
    server.read_exact(&mut answer)?;
    let verdict = if answer == [byte + 1] { "right" } else { "wrong" };
    println!("{verdict} {byte} {:?}", SystemTime::now());
    Ok(())
}

fn main() -> Result<()> {
    let listener = TcpListener::bind("0.0.0.0:7000")?;
    for _ in 0..3 {
        thread::spawn(ask);
    }
    loop {
        let (mut client, mut byte) = (listener.accept()?.0, [0]);
        client.read_exact(&mut byte)?;
        client.write_all(&[byte[0] + 1])?;
    }
}
