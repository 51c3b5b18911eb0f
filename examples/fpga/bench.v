// Checks every phase of the ROM against the simulator's own sine.
module bench;
    localparam real PI = 3.14159265358979323846;

    reg clock = 0;
    reg [9:0] phase;
    wire signed [17:0] sine;
    sine_rom rom (.clock(clock), .phase(phase), .sine(sine));

    integer k;
    reg signed [17:0] expected;
    initial begin
        for (k = 0; k < 1024; k = k + 1) begin
            phase = k;
            #1 clock = 1;
            #1 clock = 0;
            // Assigning a real number rounds it to the nearest integer.
            expected = 131072.0 * $sin(2.0 * PI * (k + 0.5) / 1024.0);
            if (sine !== expected) begin
                $display("FAIL: phase %0d gives %0d, and not %0d", k, sine, expected);
                $stop;
            end
        end
        $display("PASS: all 1024 phases are correctly rounded");
        $finish;
    end
endmodule
