"""What the end-to-end tests share. None of it is derived from the program's own code.

program  the base class of the tests, running mmtcast, the optional public test data
clips    small media files, made by FFmpeg and kept between runs
ffmpeg   FFmpeg's reading of a file
boxes    an ISOBMFF reader, for what FFmpeg does not show
pcap     capture files
web      senders and receivers with --http
browser  headless Chromium, and in probe.js what runs inside it
clouds   V3C and AVS point cloud streams, split and made up
ts       MPEG-TS packets and clips
mmtp     MMTP packets, payloads and the MP table
inspection  running `inspect`, and altering a service for it
"""
