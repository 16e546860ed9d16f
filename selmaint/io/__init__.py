"""Problem files, component tables, fault trees and work orders."""
