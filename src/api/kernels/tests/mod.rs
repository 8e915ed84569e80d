mod modular;
mod ntt;
