using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace SafeFbsde.Runs;

/// <summary>Builds a safetensors file: the header's length, a JSON header, then the numbers. Equal entries give equal bytes.</summary>
internal sealed class TensorWriter(FileKind kind)
{
    private readonly OrderedDictionary<string, string> _texts = [];
    private readonly List<(string Name, string Type, int[] Shape, byte[] Bytes)> _tensors = [];

    public void Text(string name, string value) => _texts.Add(name, value);

    public void Add<T>(string name, ReadOnlySpan<T> values, params int[] shape)
        where T : unmanaged => _tensors.Add((name, TensorFile.TypeName<T>(), shape, MemoryMarshal.AsBytes(values).ToArray()));

    public byte[] ToBytes()
    {
        // The wider type goes first, so that every number is aligned for readers that map the file.
        var tensors = _tensors.OrderBy(tensor => tensor.Type == TensorFile.TypeName<float>()).ToList();
        byte[] header = Encoding.UTF8.GetBytes(Json.Object(json =>
        {
            json.WriteObject(TensorFile.Metadata, () => WriteMetadata(json));
            long offset = 0;
            foreach ((string name, string type, int[] shape, byte[] bytes) in tensors)
            {
                json.WriteStartObject(name);
                json.WriteString("dtype", type);
                WriteIntegers(json, "shape", shape.Select(size => (long)size));
                WriteIntegers(json, "data_offsets", [offset, offset += bytes.Length]);
                json.WriteEndObject();
            }
        }));

        int padded = (header.Length + 7) / 8 * 8, at = sizeof(long) + padded;
        byte[] file = new byte[at + tensors.Sum(tensor => tensor.Bytes.Length)];
        BinaryPrimitives.WriteInt64LittleEndian(file, padded);
        file.AsSpan(sizeof(long), padded).Fill((byte)' ');
        header.CopyTo(file, sizeof(long));
        foreach ((_, _, _, byte[] bytes) in tensors)
        {
            bytes.CopyTo(file, at);
            at += bytes.Length;
        }

        Checksum.Seal(file);
        return file;
    }

    private static void WriteIntegers(Utf8JsonWriter json, string name, IEnumerable<long> values)
    {
        json.WriteStartArray(name);
        foreach (long value in values)
        {
            json.WriteNumberValue(value);
        }

        json.WriteEndArray();
    }

    private void WriteMetadata(Utf8JsonWriter json)
    {
        json.WriteString(Checksum.Name, Checksum.Blank);
        json.WriteString("kind", kind.Tag);
        json.WriteString("formatVersion", kind.Version.ToString(CultureInfo.InvariantCulture));
        foreach ((string name, string value) in _texts)
        {
            json.WriteString(name, value);
        }
    }
}
