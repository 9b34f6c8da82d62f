using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;

namespace SafeFbsde.Runs.Tests;

/// <summary>A safetensors file, read and written from the format's description and with none of the product's code.</summary>
internal sealed class RawFile
{
    public RawFile(byte[] bytes)
    {
        int length = (int)BinaryPrimitives.ReadInt64LittleEndian(bytes);
        (Header, Data) = (JsonNode.Parse(bytes.AsSpan(8, length)).AsObject(), bytes[(8 + length)..]);
    }

    public JsonObject Header { get; }

    public JsonObject Metadata => Header["__metadata__"].AsObject();

    public byte[] Data { get; }

    public IEnumerable<string> Tensors => Header.Select(member => member.Key).Where(name => name != "__metadata__");

    public static RawFile Read(string path) => new(File.ReadAllBytes(path));

    /// <summary>Changes a file, and gives it a right checksum again.</summary>
    public static void Edit(string path, Action<RawFile> change)
    {
        RawFile file = Read(path);
        change(file);
        file.Metadata["crc32"] = "00000000";
        file.Metadata["crc32"] = Crc(file.ToBytes());
        File.WriteAllBytes(path, file.ToBytes());
    }

    /// <summary>A gzip stream ends with zlib's CRC-32 of its content, then the length.</summary>
    public static string Crc(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.NoCompression))
        {
            gzip.Write(bytes);
        }

        return $"{BinaryPrimitives.ReadUInt32LittleEndian(packed.ToArray().AsSpan(^8)):x8}";
    }

    public Range Place(string name) => (int)Header[name]["data_offsets"][0]..(int)Header[name]["data_offsets"][1];

    /// <summary>Gives a tensor another type and shape, and leaves its bytes.</summary>
    public void Claim(string name, string type, params int[] shape) =>
        (Header[name]["dtype"], Header[name]["shape"]) = (type, new JsonArray([.. shape.Select(size => (JsonNode)size)]));

    public string Describe(string name) => $"{name} {Header[name]["dtype"]} {Header[name]["shape"].ToJsonString()}";

    /// <summary>Every entry with its content, whatever the order in the file.</summary>
    public IEnumerable<string> Contents() => Tensors.Select(name => $"{Describe(name)} {Convert.ToHexString(Data[Place(name)])}")
        .Concat(Metadata.Where(text => text.Key is not ("crc32" or "formatVersion")).Select(text => $"{text.Key} {text.Value}"));

    public byte[] ToBytes()
    {
        byte[] header = Encoding.UTF8.GetBytes(Header.ToJsonString());
        return [.. BitConverter.GetBytes((long)header.Length), .. header, .. Data];
    }
}
