fn main() {
    relam::main()
}
