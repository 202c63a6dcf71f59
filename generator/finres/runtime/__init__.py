"""The process and the machine: compiling, cores, memory, disks, files and messages."""
