// A sine of 1024 phases and 18 bits, from a ROM that holds a quarter of the wave.
//
// One clock after `phase` is given, `sine` is sin(2 pi (phase + 1/2) / 1024) in steps of 2^-17.
module sine_rom (
    input  wire               clock,
    input  wire        [9:0]  phase,
    output wire signed [17:0] sine
);
    reg [17:0] quarter [0:255];
    initial $readmemh("quarter_sine.mem", quarter);

    // The second and fourth quarters read the ROM backwards, and the second half is negative.
    wire [7:0] address = phase[8] ? ~phase[7:0] : phase[7:0];
    reg [17:0] magnitude;
    reg is_negative;
    always @(posedge clock) begin
        magnitude <= quarter[address];
        is_negative <= phase[9];
    end
    assign sine = is_negative ? -magnitude : magnitude;
endmodule
