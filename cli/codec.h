/* `lyric decode` and `lyric encode`. argv[0] is the command's name, and the result is the exit code. */
#pragma once

int command_decode(int argc, char **argv);
int command_encode(int argc, char **argv);
