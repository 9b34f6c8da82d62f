using System.Globalization;
using System.Text;

namespace SafeFbsde.Runs;

/// <summary>A file's own checksum: the CRC-32 of all its bytes, taken while the eight digits that hold it are zeros.</summary>
internal static class Checksum
{
    public const string Name = "crc32", Blank = "00000000";

    // Quotes inside a JSON string are escaped, so no model's text can hold this.
    private static ReadOnlySpan<byte> Lead => "\"crc32\":\""u8;

    public static void Seal(Span<byte> file) => Digits(file, Place(file)).CopyTo(file[Place(file)..]);

    public static bool Holds(ReadOnlySpan<byte> file) =>
        Place(file) is int at and >= 0 && at + Blank.Length <= file.Length && file[at..].StartsWith(Digits(file, at));

    private static int Place(ReadOnlySpan<byte> file) => file.IndexOf(Lead) is int at and >= 0 ? at + Lead.Length : -1;

    private static byte[] Digits(ReadOnlySpan<byte> file, int at)
    {
        uint crc = Crc32.Of(file[(at + Blank.Length)..], Crc32.Of(Encoding.ASCII.GetBytes(Blank), Crc32.Of(file[..at])));
        return Encoding.ASCII.GetBytes(crc.ToString("x8", CultureInfo.InvariantCulture));
    }
}
